import re
import shlex
import shutil


def test_the_readmes_commands_and_the_api_snippet(cli, examples, tmp_path, monkeypatch, capsys):
    shutil.copytree(examples, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    commands = re.findall("^    pitotwatch (.*)", (examples.parent / "README.md").read_text(), re.M)
    assert [cli(*shlex.split(command)).code for command in commands] == [0, 0]
    exec(re.findall("```python(.*?)```", (examples.parent / "docs/api.md").read_text(), re.S)[0])
    assert "misleading_s" in capsys.readouterr().out
