const plot = document.getElementById("plot");
Plotly.newPlot(plot, JSON.parse(document.getElementById("figure").textContent));

for (const button of document.querySelectorAll("td button")) {
  button.addEventListener("click", () => {
    const seconds = Number(button.value);
    Plotly.relayout(plot, { "xaxis.range": [seconds - 10, seconds + 10] });
    plot.scrollIntoView();
  });
}
