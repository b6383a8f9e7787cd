import sys

import pytest
from msgspec.structs import replace
from typer.testing import CliRunner

from groundsim._errors import BadInput, LinkFailure
from hil._boards.board import Settings
from hil._boards.ssh import Route, SshBoard
from hil._cli.app import app


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--board=-oProxyCommand=true"], "is not a board"),
        (["--board=pi@-v"], "is not a board"),
        (["--board=pi@"], "is not a board"),
        (["--board=pi@two words"], "is not a board"),
        (["--board=$(true)@host"], "is not a board"),
        (["--board=local", "--tunnel"], "do not apply"),
        (["--board=local", "--cpu-cap=nan"], "finite"),
        (["--board=local", "--cpu-cap=0.01"], "at least"),
        (["--board=local", "--wheels=/no/such/folder"], "not a folder"),
        (["--board=local", "--home=/tmp/a:b"], "no colon"),
    ],
)
def test_bad_options_are_refused_with_their_cause(options, cause):
    result = CliRunner().invoke(app, ["deploy", *options])
    assert result.exit_code == 2
    assert cause in result.output


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"machine": "armv7l"}, "64-bit"),
        ({"glibc": "2.9"}, "2.28"),
        ({"glibc": None}, "no glibc"),
        ({"memory_mb": 430}, "430"),
    ],
)
def test_an_unfit_board_is_told_why(pi, change, cause):
    assert not list(pi.unfit())
    (reason,) = replace(pi, **change).unfit()
    assert cause in reason


def test_a_board_with_no_python_or_a_refused_login_says_so(sshd):
    with pytest.raises(LinkFailure, match="name it with --python"):
        SshBoard("pi", Route(config=sshd.config, python="no python; touch marked")).check()
    assert not (sshd.folder / "marked").exists()
    with pytest.raises(LinkFailure, match="Permission denied"):
        SshBoard("pi", Route(config=sshd.config, options=["PubkeyAuthentication=no"])).check()


def test_a_deploy_takes_no_folder_that_holds_other_files(sshd, tmp_path):
    (tmp_path / "thesis.tex").touch()
    board = SshBoard("pi", Route(config=sshd.config, python=sys.executable), Settings(home=str(tmp_path)))
    with pytest.raises(BadInput, match="no deploy put there"):
        board.deploy()
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]
