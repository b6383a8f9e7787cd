"""The commands of `hil`."""

from groundsim._cli.program import program_of
from hil._cli.commands.bench import bench
from hil._cli.commands.deploy import deploy
from hil._cli.commands.fly import fly

app = program_of("Upspiral's flight app on a board.", fly, deploy, bench)
