"""Measures lcdc against its budgets for time and memory."""

from . import data, lcdc
from .lcdc import Job, Settings
from .tables import Table, duration, verdict

MB = 1e6
MEMORY_ALLOWANCE = 100 * MB


def at_most(table: Table, title: str, figures: str, ratio: float,
            limit: float) -> None:
    table.add(title, figures, f"{ratio:.2f}", f"≤ {limit:g}",
              verdict(ratio <= limit))


def against(first: float, second: float) -> str:
    return f"{duration(first)} against {duration(second)}"


def dense_job(rows: int) -> Job:
    return Job("ridge-logistic", data.tall(rows, labels=True), [0.5 / rows])


def kernels(settings: Settings, table: Table) -> None:
    rows = 200_000
    seconds = lcdc.measure("kernels", dense_job(rows), "kernels", settings)
    one_pass, read = seconds["pass"], seconds["read"]
    bandwidth = 8 * 100 * rows / read / 1e9
    at_most(table, "Dense logistic pass against one read of the data",
            f"{against(one_pass, read)} ({bandwidth:.0f} GB/s)",
            one_pass / read, 1.5)
    for title, key, least in [("pass", "pass", 2), ("AᵀWA", "gram", 8)]:
        ours, gonum = seconds[key], seconds["gonum_" + key]
        table.add(f"gonum's {title} against lcdc's", against(gonum, ours),
                  f"{gonum / ours:.2f}", f"≥ {least}",
                  verdict(gonum / ours >= least))


def memory(table: Table, title: str, peak: int, size: float) -> None:
    budget = 1.3 * size + MEMORY_ALLOWANCE
    at_most(table, f"Peak memory against 1.3 × data + 100 MB, {title}",
            f"{peak / MB:.0f} MB against {budget / MB:.0f} MB",
            peak / budget, 1)


def scaling(settings: Settings, table: Table) -> None:
    """Runs the whole command on .npy files of growing length."""
    flags, seconds = ["--target", "101"], []
    for rows in (200_000, 2_000_000):
        job = dense_job(rows)
        memory(table, f"{rows:,} × 100", lcdc.peak_bytes(job, *flags),
               data.tall(rows, labels=True).path.stat().st_size)
        result = lcdc.whole_process(job, settings.runs, *flags)
        seconds.append(result["seconds"])
    at_most(table, "Whole process, 2,000,000 rows against 200,000",
            against(seconds[1], seconds[0]), seconds[1] / seconds[0], 12)


def sparse(settings: Settings, table: Table) -> None:
    """Doubles the width, which should at most double the memory."""
    rows, per_row, peaks = 1000, 20, []
    for cols in (500_000, 1_000_000):
        file = data.very_sparse(rows, cols, per_row)
        job = Job("ridge-logistic", file, [0.5 / rows])
        peaks.append(lcdc.peak_bytes(job))
    at_most(table, "Peak memory, 1,000 × 1,000,000 against 1,000 × 500,000, "
            "20 non-zeros a row",
            f"{peaks[1] / MB:.0f} MB against {peaks[0] / MB:.0f} MB",
            peaks[1] / peaks[0], 2)


def variables(settings: Settings, table: Table) -> None:
    count, allowance = 2_000_000, 150
    peak = lcdc.peak_bytes(Job("separable", None, []))
    at_most(table, f"Bytes a variable, {count:,} variables and no data",
            f"{peak / count:.0f} against {allowance}",
            peak / count / allowance, 1)


def iterations(settings: Settings, table: Table) -> None:
    """Uses the paper's experiments, with λ a thousandth of L."""
    for problem, shape, methods in [
        ("l3-logistic", "diagonal", ["lcd2", "lcd3"]),
        ("ridge-logistic", "scalar", ["lcd2"]),
    ]:
        job = Job(problem, data.public("mushrooms", positive=1), [0.0026])
        seconds = lcdc.measure("iterations", job, shape, settings)
        for method in methods:
            ours, polyak = seconds[method], seconds["polyak"]
            at_most(table, f"An iteration of {method} against polyak, "
                    f"{shape} C, mushrooms", against(ours, polyak),
                    ours / polyak, 1.2)


BUDGETS = {"kernels": kernels, "scaling": scaling, "sparse": sparse,
           "variables": variables, "iterations": iterations}
