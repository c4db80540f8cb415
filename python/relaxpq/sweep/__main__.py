import sys

from .._cli import run_command
from ._command import parser

sys.exit(run_command(parser(), None))
