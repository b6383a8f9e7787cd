"""The commands of `groundsim`."""

from groundsim._cli.commands.campaign import campaign
from groundsim._cli.commands.command import command
from groundsim._cli.commands.export import export
from groundsim._cli.commands.fly import fly
from groundsim._cli.commands.plan import plan
from groundsim._cli.commands.replay import replay
from groundsim._cli.commands.report import report
from groundsim._cli.commands.scenarios import scenarios
from groundsim._cli.commands.soak import soak
from groundsim._cli.commands.trade import trade
from groundsim._cli.program import program_of

app = program_of(
    "Upspiral's ground simulator.", fly, plan, trade, campaign, soak, command, report, export, replay, scenarios
)
