"""Copy the numbers in results/ into the pages under docs/."""

from scripts.common.layout import RESULTS, ROOT
from scripts.common.markdown import replace_section
from scripts.docs.pages import sections

for section in sections(ROOT / RESULTS):
    replace_section(*section)
