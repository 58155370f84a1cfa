"""A study's findings in words, its figures, and the report that is made of them."""

from railslot.studies.report.figures import carrier_differences, variant_differences
from railslot.studies.report.page import study_html

__all__ = ["carrier_differences", "study_html", "variant_differences"]
