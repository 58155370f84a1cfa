"""How long a step takes to reach the screen: `python benchmarks/dashboard.py [NEW_YORK.zip]`.

Times each step in Chromium, from the click until its last change is painted. The CPU time that the
server and the page's main thread spend on it says more on a busy machine. Exits with status 1 if a
median time to paint misses its target.
"""

import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import psutil
from playwright.sync_api import Page, sync_playwright

STEPS = 15
STEP = """async () => {
  const clock = () => document.querySelector(".clock").textContent;
  const frame = () => new Promise(requestAnimationFrame);
  const [before, started] = [clock(), performance.now()];
  let [unpainted, painted] = [0, started];
  const watch = new MutationObserver(() => (unpainted = 2));
  const changes = { subtree: true, attributes: true, childList: true, characterData: true };
  watch.observe(document.querySelector("main"), changes);
  [...document.querySelectorAll("button")].find((each) => each.innerText === "Step").click();
  while (clock() === before || unpainted || performance.now() - painted < 400) {
    await frame();
    if (unpainted || clock() === before) painted = performance.now();
    unpainted = Math.max(0, unpainted - 1);
  }
  watch.disconnect();
  return painted - started;
}"""


@contextmanager
def dashboard(*arguments: str) -> Iterator[tuple[Page, Callable[[], tuple[float, float]]]]:
    command = [sys.executable, "-m", "railslot", "dashboard", "--port=0", "--no-open", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = next(word for word in server.stdout.readline().split() if "://" in word)
            with sync_playwright() as driver:
                browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1920, "height": 1080})
                page.set_default_timeout(120_000)
                page.goto(url)
                tools = page.context.new_cdp_session(page)
                tools.send("Performance.enable")

                def cpu_s() -> tuple[float, float]:
                    metrics = tools.send("Performance.getMetrics")["metrics"]
                    page_s = next(each["value"] for each in metrics if each["name"] == "ThreadTime")
                    return sum(psutil.Process(server.pid).cpu_times()[:2]), page_s

                yield page, cpu_s
        finally:
            server.terminate()


def misses(name: str, target_ms: int, hour: int, *arguments: str) -> Iterator[bool]:
    with dashboard(*arguments) as (page, cpu_s):
        page.wait_for_selector(".live-plot[aria-busy=false]")
        step = page.get_by_label("Each step")
        usual = step.input_value()
        step.select_option("3600")
        while int(page.inner_text(".clock")[:2]) < hour:
            page.evaluate(STEP)
        step.select_option(usual)
        for view in page.get_by_role("tab").all_inner_texts()[:-1]:  # A study does not move.
            page.get_by_role("tab", name=view).click()
            page.evaluate(STEP)
            before_s = cpu_s()
            times_ms = [page.evaluate(STEP) for _ in range(STEPS)]
            spent = zip(before_s, cpu_s(), strict=True)
            server_ms, page_ms = (1000 * (end - start) / STEPS for start, end in spent)
            median_ms = statistics.median(times_ms)
            print(
                f"{name}, {view}: median {median_ms:.0f} ms, slowest {max(times_ms):.0f} ms "
                f"(target {target_ms} ms); CPU: server {server_ms:.0f} ms, page {page_ms:.0f} ms"
            )
            yield median_ms > target_ms


def main() -> int:
    missed = list(misses("corridor", 300, 12, "corridor"))
    for feed in sys.argv[1:]:
        options = "--carriers=route", "--set=disturbances.late_share=0.1"
        missed += misses("New York", 1000, 8, feed, *options)
    return int(any(missed))


if __name__ == "__main__":
    sys.exit(main())
