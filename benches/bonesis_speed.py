"""Reprogramming of the Moon networks at k=4, side by side with BoNesis.

Needs `cargo build --release` and the Python package bonesis, and takes some six minutes. Trapline's whole process on
one thread is timed against BoNesis's call alone.
"""

import sys

from capped import parser, questions
from scopes_speed import compare


def main() -> int:
    args = parser(__doc__, cap=600.0).parse_args()
    rows = [row for row in questions(args.data, "moon") if row.size == 4]
    return 0 if compare("Moon, k=4", rows, args.cap) else 1


if __name__ == "__main__":
    sys.exit(main())
