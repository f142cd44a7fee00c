"""man_page.py PROGRAM OUT: writes rftrack's man page from the program's own --help."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

CLOSING = r"""
.SH EXIT STATUS
0 on success, 2 for a wrong call, and 1 for any other failure.
.SH FILES
.TP
.I /etc/rftrack/site.yaml
The site that the systemd service runs.
.TP
.I /var/lib/rftrack
What the service has learned.
.SH SEE ALSO
The manual and the example sites in
.IR /usr/share/doc/rftrack .
"""


def escape(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq").replace('"', r"\(dq")
    return r"\&" + re.sub(r"[^\x00-\x7f]", lambda match: rf"\[u{ord(match[0]):04X}]", text)


def entries(block: str) -> list[tuple[str, str]]:
    """The names and descriptions under a heading such as 'Options:'."""
    result = []
    for entry in re.split(r"\n  (?=\S)", block)[1:]:
        name, *description = re.split(r"\s{2,}", entry.strip(), maxsplit=1)
        result.append((name, " ".join("".join(description).split())))
    return result


def command_section(name: str, help_text: str) -> list[str]:
    lines = [f".SS {escape(name)}"]
    for block in help_text.strip().split("\n\n"):
        if re.match(r"(Positionals|Options):\n", block):
            for option, description in entries(block):
                if "--help" not in option:
                    lines += [".TP", rf"\fB{escape(option)}\fR", escape(description)]
            continue
        lines.append(".PP")
        for line in block.splitlines():
            goes_on = line[:1].islower()
            lines += [escape(line)] if goes_on else [".br", escape(line)]
    return lines


def main(program: str, out: str) -> None:
    def ask(*arguments: str) -> str:
        return subprocess.check_output([program, *arguments], encoding="utf-8")

    overview = ask("--help")
    summary = overview.splitlines()[0].rstrip(".")
    date = time.strftime("%Y-%m-%d", time.gmtime(int(os.environ.get("SOURCE_DATE_EPOCH", time.time()))))
    lines = [f'.TH RFTRACK 1 {date} "{ask("--version").strip()}"', ".nh", ".ad l",
             ".SH NAME", rf"rftrack \- {summary[0].lower()}{summary[1:]}",
             ".SH SYNOPSIS", r"\fBrftrack\fR \fICOMMAND\fR [\fIOPTION\fR...]", ".br",
             r"\fBrftrack\fR [\fICOMMAND\fR] \fB\-\-help\fR", ".br", r"\fBrftrack \-\-version\fR",
             ".SH COMMANDS"]
    for name, _ in entries(overview.partition("Subcommands:")[2].partition("\n\n")[0]):
        lines += command_section(name, ask(name, "--help"))
    Path(out).write_text("\n".join(lines) + CLOSING)


if __name__ == "__main__":
    main(*sys.argv[1:])
