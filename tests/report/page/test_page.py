import re
import shutil
import subprocess

import pytest

from rbca_mc.base.text import figures
from rbca_mc.statistics.intervals import round_down

sync_api = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@pytest.fixture
def visit(browser, files, tmp_path):
    """Opens a report. Any console error, dialog or request beyond the file itself fails the test."""
    page, faults, path = browser.new_page(), [], tmp_path / "report.html"
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda sent: sent.url.startswith(("data:", path.as_uri())) or faults.append(sent.url))

    def opened(name):
        path.write_bytes(files(name)["report.html"])
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert faults == []


def text(page, selector="main"):
    return " ".join(page.text_content(selector).split())


def test_the_slider_gives_the_proposal_and_every_other_percentile(visit, results):
    page, result = visit("service-station"), results("service-station")
    assert page.locator(".level").all_inner_texts() == [figures(value, 2) for value in result.proposal.values.ravel()]
    shown = page.evaluate("""() => Array.from({length: 500}, (_, step) => {
        slider.value = (999 - step) / 10;
        slider.dispatchEvent(new Event("input", {bubbles: true}));
        return [...document.querySelectorAll(".level")].map((level) => level.value);
    })""")
    assert shown == [[figures(round_down(value), 2) for value in row] for row in result.sstl_curve.values[:500, :, 0]]
    page.locator("#protection").press("ArrowRight")
    assert page.inner_text("#protection-shown") == "50.1%"


def test_the_page_rounds_and_writes_numbers_as_python_does(visit):
    values = [0.005, 0.00499999999999999, 0.29, 9.99999e-5, 1e-4, 3.7e-12, 1999.0, 1e6, 1.26e6, 1e10]
    shown = visit("service-station").evaluate("(values) => values.map(roundedDown)", values)
    assert shown == [figures(round_down(value), 2) for value in values]


def test_a_candidate_gets_the_share_of_draws_that_it_protects(visit, results):
    page, draws = visit("service-station"), results("service-station").sstl.sel(chemical="benzene").values
    box, share = page.locator(".candidate").first, page.locator(".share").first
    for candidate in (0.03, 0.1, 0.4):
        box.fill(str(candidate))
        # The curve has steps of 0.1%, and 1,024 draws have steps of the same size.
        assert float(share.inner_text().split("%")[0]) == pytest.approx(100 * (draws >= candidate).mean(), abs=0.2)
    for typed, answer in [("1e-9", "99.9% or more"), ("1e9", "under 0.1%"), ("", "Type a"), ("-1", "Type a")]:
        box.fill(typed)
        assert share.inner_text().startswith(answer)


def test_hostile_text_stays_text(visit, results):
    page, result = visit("hostile"), results("hostile")
    assert page.inner_text("h1") == result.title
    assert page.title().startswith(result.title)
    assert page.locator(".answer tbody th").all_inner_texts() == result.chemical.values.tolist()
    assert "<script>alert(1)</script>" in text(page, "#inputs .varying")
    assert page.locator("script").count() == 1


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        (
            "service-station",
            ["at least 95% of the plausible cases", "Sobol indices of log10 of the level", "Kd = Koc · foc"],
        ),
        ("all-pathways", ["Governing pathway", "No pathway applies", "it is not volatile", "Total cancer risk"]),
        ("two-dimensional", ["protects 90% with 90% confidence", "do not give the proposal", "strictest"]),
        ("every ranking", ["Second-order", "Morris", "PAWN", "(for comparison)", "first 1,024 of the 4,096 draws"]),
        ("transient", ["Arrival time (yr)", "Where the mass is at the time of the peak"]),
        ("site-data", ["2 non-detects", "Left out: 1 as no result"]),
        ("fixed", ["no allowance for uncertainty"]),
        ("capped", ["even pure product meets the target"]),
        ("no indices", ["were not computed"]),
        ("nothing applies", ["no level is proposed", "it is not volatile"]),
    ],
)
def test_each_kind_of_result_is_explained_and_fits_a_phone(visit, name, phrases):
    page = visit(name)
    shown = text(page)
    assert [phrase for phrase in phrases if phrase not in shown] == []
    assert not re.search(r"\b(nan|inf|None(?! is)|NaN)\b", re.sub(r"base64,\S+", "", page.inner_html("main")))
    page.set_viewport_size({"width": 360, "height": 700})
    page.evaluate("document.querySelectorAll('details').forEach((details) => (details.open = true))")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def printed(page, path):
    """The text of each printed page."""
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on PATH")
    page.pdf(path=path, prefer_css_page_size=True)
    pages = subprocess.run(["pdftotext", path, "-"], capture_output=True, check=True).stdout.decode().split("\f")
    return [" ".join(each.split()) for each in pages[:-1]]


def test_the_first_page_stands_alone(visit, results, tmp_path):
    result, first = results("doubted"), printed(visit("doubted"), tmp_path / "report.pdf")[0]
    phrases = [
        "<i>UST-1</i>", "Example firm", "2026-12-01", "residential", "A user of the groundwater",
        "Groundwater: at the source", "5 µg/L", "MCL", "<b>No building</b>", "measured concentrations",
        "hold together in", "what it makes is toxic too", "above soil saturation",
        *(f"{figures(value, 2)} mg/kg" for value in result.proposal.values.ravel()),
    ]  # fmt: skip
    assert [phrase for phrase in phrases if phrase not in first] == []


def test_the_appendices_print_only_on_request_and_the_controls_never(visit, tmp_path):
    page = visit("service-station")
    main = printed(page, tmp_path / "main.pdf")
    page.check("#print-appendix")
    whole = printed(page, tmp_path / "whole.pdf")
    assert len(main) <= 10 < len(whole)
    assert "Appendix B. The calculation" not in " ".join(main)
    assert "Stability of the tail" in " ".join(whole)
    assert not re.search("What if|Print the appendices", " ".join(whole))
    assert page.locator("details[open]").count() == 0


def test_the_main_report_has_no_keys_but_in_its_advice(visit):
    page = visit("all-pathways")
    for section in ("summary", "site-model", "pathways", "tier-1", "drivers", "inputs"):
        assert not re.findall(r"\w+_\w+|soil-\w+-air|[Vv]apour", page.inner_text(f"#{section}"))


def test_the_site_is_drawn_with_its_own_dimensions_and_pathways(visit):
    page = visit("doubted")
    assert all(
        each in text(page, "svg.site") for each in ("40 ft long", "3 ft thick", "Separation 10 ft", "15 ft thick")
    )
    assert "Soil Attenuation Model" in text(page, ".routes .complete")
    assert "<b>No building</b>" in text(page, ".routes .excluded")


def test_a_ranking_of_one_input_is_a_sentence(visit):
    page = visit("scenarios")
    assert page.locator(".bars").count() == 0
    assert "one input: fraction of organic carbon" in text(page, "#drivers")
    assert "<b>Paved</b>" in text(page, "#scenarios thead")


def test_a_chemical_in_the_answer_opens_its_section(visit):
    page = visit("hostile")
    assert not page.locator("#chemical-3 h3").is_visible()
    page.locator(".answer a").nth(2).click()
    assert page.locator("#chemical-3 h3").is_visible()


def test_the_level_without_the_observations_stands_beside_the_proposal(visit, results):
    page, result = visit("wells"), results("wells")
    with_data, without = (figures(1000 * result[name].item(), 2) for name in ("proposal", "prior_proposal"))
    assert f"{with_data} µg/L {without}" in text(page, ".answer")
    assert (result.verdict.item(), result.prior_verdict.item()) == ("passes", "exceeds")
    assert "Without the observations, the pass would be lost" in text(page, ".verdict")
    assert "<i>MW-1</i>" in text(page, "#observations")
