import html
import json
import re
import shutil
import subprocess

import pytest

# It runs in a page of its own with the report in a frame, so the report is tested as written.
VISITOR = """<iframe src="report.html" width="1200" height="1400"></iframe><pre></pre><script>
const pause = () => new Promise((done) => setTimeout(done, 300));
onload = async () => {
  await pause();
  const page = frames[0].document, plot = page.getElementById("plot");
  const texts = (selector) => [...page.querySelectorAll(selector)].map((e) => e.textContent);
  const top = (id) => page.getElementById(id).getBoundingClientRect().top;
  const seen = {
    verdictFirst: top("verdict") < top("plot"),
    lines: page.querySelectorAll(".scatterlayer path.js-line").length,
    legend: texts(".traces text"),
    panels: texts(".annotation-text"),
    tools: [...page.querySelectorAll(".modebar-btn")].map((e) => e.dataset.title),
    cells: texts("td, li"),
  };
  const events = plot.data.findIndex((trace) => trace.name == "Events");
  frames[0].Plotly.Fx.hover(plot, { xval: 30, yval: plot.data[events].y[0] }, "xy2");
  await pause();
  seen.hover = texts(".hovertext").join();
  seen.injected = page.querySelectorAll("img, body a, #verdict b").length;
  seen.title = page.title;
  seen.fetched = frames[0].performance.getEntriesByType("resource").map((entry) => entry.name);
  page.querySelector("td button").click();
  await pause();
  seen.ranges = [plot.layout.xaxis.range, plot.layout.xaxis2.range];
  document.querySelector("pre").textContent = JSON.stringify(seen);
};
</script>"""


@pytest.fixture
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(
        "Chromium is not on PATH; install it to test the report in a browser"
    )


def test_the_report_draws_zooms_and_runs_nothing_from_the_log(
    chromium, cli, marked_up_path, markup, tmp_path
):
    assert cli("report", marked_up_path, "-o", tmp_path / "report.html").code == 0
    (tmp_path / "visitor.html").write_text(VISITOR)
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom"
    flags += " --allow-file-access-from-files --virtual-time-budget=9000 --enable-logging=stderr"
    command = [chromium, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}"]
    visit = subprocess.run(
        [*command, (tmp_path / "visitor.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert [line for line in visit.stderr.splitlines() if "CONSOLE" in line] == []
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", visit.stdout)[1]))
    assert seen["verdictFirst"]
    assert (len(seen["panels"]), seen["lines"] >= 16) == (5, True)
    assert {"Probe 3", "Fused, valid", "True (emulated)", "Unplanned"} < set(seen["legend"])
    assert seen["ranges"] == [[20, 40], [20, 40]]
    assert not [tool for tool in seen["tools"] if re.search("cloud|share", tool, re.I)]
    assert (seen["injected"], seen["fetched"]) == (0, [])
    assert seen["title"] == "<b>.jsonl: pitotwatch report"
    assert markup in seen["cells"]
    assert markup in seen["hover"]
