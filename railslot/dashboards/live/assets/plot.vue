<template>
  <div class="live-plot" aria-busy="true"></div>
</template>

<script>
const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["pan2d", "zoom2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
};

module.exports = {
  async mounted() {
    await import(`${solara.rootPath}/static/assets/plotly.min.js`);
    if (this.isGone) return;
    await this.draw();
    this.resizing = new ResizeObserver(() => this.refit());
    this.resizing.observe(this.$el);
  },
  beforeDestroy() {
    this.isGone = true;
    this.resizing?.disconnect();
    window.Plotly?.purge(this.$el);
  },
  watch: {
    spec() {
      // When figures come faster than they can be drawn, only the latest is.
      this.$el.setAttribute("aria-busy", "true");
      cancelAnimationFrame(this.frame);
      this.frame = requestAnimationFrame(() => window.Plotly && !this.isGone && this.draw());
    },
  },
  methods: {
    /** Plotly's own resizing shrinks a map for good, and leaves a legend on top of the figure. */
    refit() {
      const plot = this.$el;
      if (plot.offsetParent && String(this.size) !== String([plot.clientWidth, plot.clientHeight])) {
        Plotly.purge(plot);
        this.draw();
      }
    },
    async draw() {
      const { data, layout } = JSON.parse(this.spec);
      this.$el.style.setProperty("--height", `${layout.height}px`);
      [layout.width, layout.height] = this.size = [this.$el.clientWidth, this.$el.clientHeight];
      layout.uirevision = this.subject; // Zoom and hidden traces last while the subject does.
      await Plotly.react(this.$el, data, layout, CONFIG);
      this.$el.setAttribute("aria-busy", "false");
    },
  },
};
</script>
