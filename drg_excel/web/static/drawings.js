// Charts, pictures and text boxes, where the workbook anchors them.

import { plotly } from "./api.js";
import { button, make, placed, saveFile, styled } from "./dom.js";
import { figure } from "./figure.js";
import { report } from "./notices.js";

export class Drawings {
  #charts = new Map();

  constructor(grid, drawings) {
    this.grid = grid;
    drawings.forEach((drawing, number) => {
      const element = placed(make(".drawing"), drawing.box);
      const { left, top, width, height } = drawing.box;
      const middle = { row: grid.rows.at(top + height / 2), column: grid.columns.at(left + width / 2) };
      const isFrozen = middle.row <= grid.frozenRows || middle.column <= grid.frozenColumns;
      if (drawing.kind === "chart") this.#charts.set(number, new Chart(element, drawing.box, isFrozen));
      else if (drawing.kind === "picture")
        element.append(Object.assign(make("img"), { src: drawing.picture, alt: "" }));
      else styled(element, drawing.css).append(make("p", drawing.text));
      grid.layerOf(middle).append(element);
    });
  }

  /** Takes the server's newest descriptions. Drawing is slow, so a chart waits, hidden, until it is in view. */
  async show(charts = this.described ?? []) {
    this.described = charts;
    const { left, top, width, height } = this.grid.window;
    const inView = ({ box }) =>
      box.left < left + width && box.top < top + height && box.left + box.width > left && box.top + box.height > top;
    const showing = [...this.#charts].map(([number, chart]) => {
      const description = charts.find(({ drawing }) => drawing === number);
      return chart.show(description, chart.isFrozen || inView(chart));
    });
    await Promise.all(showing);
  }

  close() {
    this.#charts.forEach((chart) => window.Plotly?.purge(chart.plot));
  }
}

export class Chart {
  plot = make(".plot");
  #note = make("small");
  #wanted;
  #drawn;

  constructor(element, box, isFrozen) {
    Object.assign(this, { element, box, isFrozen });
    element.classList.add("chart", "waiting");
    element.role = "figure";
    element.append(
      this.plot,
      this.#note,
      button("button", "Save PNG", () => this.#save().catch(report)),
    );
  }

  async show(chart, inView) {
    const wanted = (this.#wanted = JSON.stringify(chart ? [chart, this.box] : null));
    const library = chart && inView && (await plotly());
    if (library && wanted === this.#wanted && wanted !== this.#drawn) {
      this.#drawn = wanted;
      this.element.ariaLabel = chart.title || "Chart";
      this.#note.textContent = chart.left_out.length ? `Not drawn: ${chart.left_out.join(", ")}.` : "";
      await library.react(this.plot, figure(chart, { width: this.box.width - 2, height: this.box.height - 2 }));
    }
    this.element.classList.toggle("waiting", this.#wanted !== this.#drawn);
  }

  async #save() {
    const picture = await (await plotly()).toImage(this.plot, { format: "png", scale: 2, width: null, height: null });
    saveFile(picture, `${this.element.ariaLabel.replace(/\s+/g, " ")}.png`);
  }
}
