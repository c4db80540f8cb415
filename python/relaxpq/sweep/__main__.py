import sys

from relaxpq._cli import run_command
from relaxpq.sweep._command import parser

sys.exit(run_command(parser(), None))
