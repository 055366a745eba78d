"""Looking at a results folder, and writing a small one."""

from maintopt.reports.output.folder import write_folder

NAMES = ("plans/p0.csv", "plans/p1.csv", "plan.xlsx", "report.html")


def snapshot(out):
    return {str(path.relative_to(out)): path.read_bytes() for path in out.rglob("*") if path.is_file()}


def hidden(out):
    return [path.name for path in out.rglob(".*")]


def write_run(out, tag):
    """A run whose files all hold the tag."""
    return write_folder(out, [(name, tag.encode()) for name in NAMES], {"product": "maintopt"})
