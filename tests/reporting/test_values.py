"""The table of F, and gaps that are errors."""

import csv
import shutil
import subprocess
from dataclasses import replace

import pytest
from matplotlib import pyplot

import selective_assembly as sa
from selective_assembly.benchmarking import analyse
from selective_assembly.benchmarking.results import Reference
from selective_assembly.reporting import plot_convergence, plot_gaps, write_comparison
from selective_assembly.reporting.comparison.markup import table_csv, to_latex, to_markdown
from selective_assembly.reporting.comparison.tables import comparison_tables
from tests.benchmarking.made_up import made_up


def ending_at(*values):
    return [[(1, 1000.0), (5, value)] if value is not None else [] for value in values]


def tables(comparison):
    return comparison_tables(comparison, analyse(comparison))


def test_the_figures_are_those_worked_by_hand_and_the_best_are_marked():
    curves = {("c", "a"): ending_at(1, 3, 8), ("c", "b"): ending_at(2, 2, 5), ("c", "rare"): ending_at(None, 0.5, None)}
    table = tables(made_up(curves | {("c", "never"): ending_at(None, None, None)}))["values"]
    assert to_markdown(table).splitlines()[2:] == [
        "| c | a | 3 | 3 | 1.000 | 4.000 | 3.61 | 3.000 | 8.000 |",
        "| c | b | 3 | 3 | 2.000 | **3.000** | 1.73 | **2.000** | **5.000** |",
        "| c | rare | 3 | 1 | **0.5000** | 0.5000 | - | 0.5000 | 0.5000 |",
        "| c | never | 3 | 0 | - | - | - | - | - |",
    ]
    first, second, *_ = csv.DictReader(table_csv(table).splitlines())
    assert (float(first["std"]), second["leads in"]) == (pytest.approx(13**0.5), "mean median worst")
    assert r"\textbf{0.5000}" in to_latex(table)


def test_a_case_gets_the_digits_that_tell_its_leader_apart():
    curves = {("near", "a"): ending_at(79.480001), ("near", "b"): ending_at(79.480002)}
    curves |= {("tiny", "a"): ending_at(3e-6), ("tiny", "b"): ending_at(2.5e-14), ("large", "a"): ending_at(123456)}
    best = next(column for column in tables(made_up(curves))["values"].columns if column.name == "best")
    assert best.texts == ["79.480001", "79.480002", "3.000e-06", "2.500e-14", "123456.0"]


def mixed():
    curves = {("zero", "a"): ending_at(0.0216, 0.0216), ("zero", "b"): ending_at(3e-12, 3e-12)}
    curves |= {("shop", "a"): ending_at(110, 130), ("shop", "b"): ending_at(100, 110)}
    return replace(made_up(curves), _known={"zero": Reference(0, "given"), "shop": Reference(100, "given")})


def test_errors_and_percentages_stand_apart():
    made = tables(mixed())
    assert made["medians"].rows == [
        ("zero", "error", "0.0216", "3e-12", "optimum"),
        ("shop", "gap %", "20.00", "5.00", "optimum"),
    ]
    ranks = {column.name: column.cells for column in made["ranks"].columns}
    assert (ranks["median gap %"], ranks["median error"]) == ([5, 20], [3e-12, 0.0216])
    assert made["gaps"].rows[0][3:9] == ("-", "-", "-", "0.0216", "0.0216", "0.0216")
    assert [row["gap_kind"] for row in mixed().rows()[3:5]] == ["error", "fraction"]


@pytest.mark.parametrize(("best", "is_error"), [(0, True), (1e-9, True), (-0.5, True), (2, False)])
def test_a_best_run_near_zero_is_no_base_for_a_percentage(best, is_error):
    comparison = made_up({("case", "a"): ending_at(best, 3)}, reference=Reference(None, "best known"))
    assert comparison.gap("case", 3) == pytest.approx((3 - best) / (1 if is_error else best))


def test_small_units_alone_do_not_make_an_error():
    comparison = made_up({("case", "a"): [[(1, 4e-6), (2, 3e-6)]]}, reference=Reference(2e-6, "given"))
    assert comparison.gap("case", 3e-6) == 0.5


def test_plots_show_errors_on_a_log_scale_and_never_pool_them_with_percentages():
    ax = plot_convergence(mixed(), "zero")
    assert (ax.get_yscale(), ax.get_ylabel(), ax.lines[0].get_ydata()[-1]) == ("log", "error, F - optimum", 0.0216)
    assert plot_gaps(mixed(), "zero").get_xscale() == "log"
    ax = plot_convergence(mixed())
    assert (ax.get_yscale(), ax.lines[0].get_ydata()[-1]) == ("linear", pytest.approx(20))
    assert "1 of 2 cases" in ax.get_ylabel()
    pyplot.close("all")
    with pytest.raises(sa.InputError, match="either percentages or errors"):
        plot_gaps(mixed(), ["zero", "shop"])


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles_whatever_the_names(tmp_path):
    names = [
        "[1]*",
        r"a_b & 50% #1 {x} $y$ ~^\z",
        '(μ+λ)-ES "q" <|> --`',
        "中文 😀 é",
        "".join(map(chr, range(0xA0, 0x180))),
    ]
    write_comparison(made_up({(name, other): ending_at(1, 2) for name in names for other in names}), tmp_path)
    inputs = "".join(rf"\input{{{path.name}}}\par " for path in tmp_path.glob("*.tex"))
    (tmp_path / "paper.txt").write_text(rf"\documentclass{{article}}\begin{{document}}{inputs}\end{{document}}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-draftmode", "paper.txt"],
        cwd=tmp_path,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-600:]
