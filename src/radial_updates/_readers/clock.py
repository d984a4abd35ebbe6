"""The column of a table that tells the step or the time of each row."""

import re

from radial_updates._readers.chain import ChainFile, Column

_NAME = re.compile(
    r"[\W_]*(?:(?:mc|md|time)?[ _]?steps?|iter(?:ation)?s?|draws?|sweeps?|traj(?:ectory)?|cfg"
    r"|conf(?:ig(?:uration)?)?|frame|time|gen(?:eration)?)[\W_]*(?:[(\[].*)?",
    re.IGNORECASE,
)


def named_clock(file: ChainFile) -> Column | None:
    """Return the first column whose name says that it counts steps or time."""
    return next((column for column in file.columns if _NAME.fullmatch(column.name)), None)
