"""What is installed beside the program: the man page, the completion and the package's description."""
import re
import shlex
import subprocess
import sys

from harness import RFTRACK, ROOT, rftrack


def commands():
    return re.findall(r"(?m)^  ([a-z]+)  ", rftrack("--help").stdout.partition("Subcommands:")[2])


def complete(*words):
    line = shlex.join([RFTRACK, *words])
    script = f"""source scripts/completion.bash; COMP_WORDS=({line}); COMP_CWORD={len(words)}
                 _rftrack "${{COMP_WORDS[0]}}" "${{COMP_WORDS[-1]}}"; echo "${{COMPREPLY[@]}}" """
    return subprocess.check_output(["bash", "-c", script], cwd=ROOT, text=True).split()


def test_completion_offers_commands_and_options_and_leaves_files_to_bash():
    assert set(complete("")) == {"--help", "--version", *commands()}
    assert complete("ru") == ["run"]
    assert complete("replay", "walk.bin", "--fi") == ["--filter"]
    assert "--config" in complete("run", "-")
    assert complete("replay", "wa") == []


def test_the_developers_command_is_not_offered():
    assert "tuning" not in commands() and complete("tu") == []


def test_the_man_page_has_every_command_and_option(tmp_path):
    page = tmp_path / "rftrack.1"
    subprocess.run([sys.executable, ROOT / "scripts/man_page.py", RFTRACK, page], check=True)
    shown = subprocess.run(["man", "--warnings", "--local-file", page], capture_output=True, text=True,
                           env={"PATH": "/usr/bin:/bin", "LC_ALL": "C.UTF-8", "MANWIDTH": "200"})
    assert shown.stderr == ""
    sections = dict(re.findall(r"(?ms)^   ([a-z]+)$(.*?)(?=^ {0,3}\S)", shown.stdout))
    assert "run" in sections and list(sections) == commands()
    for command, text in sections.items():
        for option in set(re.findall(r"--[a-z-]+", rftrack(command, "--help").stdout)) - {"--help"}:
            assert option in text, command


def test_the_package_agrees_with_the_build():
    version = rftrack("--version").stdout.split()[-1]
    assert (ROOT / "debian/changelog").read_text().startswith(f"rftrack ({version})")
    libraries = subprocess.check_output([ROOT / "scripts/install-packages", "--list", "libraries"], text=True)
    assert set(re.findall(r"[\w.+-]+-dev\b", (ROOT / "debian/control").read_text())) == set(libraries.split())
