"""The template as a whole."""

from xlboot.templates.groups.data import add_data
from xlboot.templates.groups.fits import add_fits
from xlboot.templates.groups.inputs import Inputs
from xlboot.templates.groups.means import add_means
from xlboot.templates.groups.overview import add_overview
from xlboot.templates.groups.shared import Shared
from xlboot.templates.kit import Book


def lay_out(inputs: Inputs) -> bytes:
    """The workbook without cached values, and without the numbers among its data."""
    book = Book("Several samples compared")
    shared = Shared(book, inputs)
    overview = book.sheet("Groups", "Can the samples be pooled?")
    means = book.sheet("Means", "How do the means compare?")
    fits = book.sheet("Fits", "Which distribution suits each sample?")
    data = book.sheet("Data", "What are the samples?")
    # First, since every status line reports the entries that it leaves out.
    add_data(data, shared)
    shared.report(data, "data_status", [])
    add_overview(overview, shared)
    add_means(means, shared)
    add_fits(fits, shared)
    return book.to_bytes()
