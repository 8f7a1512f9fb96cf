// Runs lesson 00 when the course opens on it, so that its sliders are live. No other notebook runs by itself.
// It imports nothing, and so needs no build step. Only `viacourse start` puts it on JupyterLab's path.
(() => {
  const lesson = /^(notebooks\/)?00_start_here\.ipynb$/;

  async function runIfWelcome(app, panel) {
    if (!panel?.sessionContext || !lesson.test(panel.context.path)) return false;
    await Promise.all([panel.context.ready, panel.sessionContext.ready, panel.revealed]);
    if (app.shell.currentWidget !== panel) return false;
    const running = app.commands.execute("notebook:run-all-cells");
    // Running all selects the last cell, and the reader wants the first.
    const toTop = () => {
      panel.content.activeCellIndex = 0;
      panel.content.deselectAll();
      return panel.content.scrollToItem(0, "start");
    };
    await toTop();
    await running;
    return true;
  }

  const plugin = {
    id: "viacourse-welcome:plugin",
    autoStart: true,
    activate(app) {
      app.restored.then(async () => {
        for (let tries = 0; tries < 40 && !(await runIfWelcome(app, app.shell.currentWidget)); tries++) {
          await new Promise((resolve) => setTimeout(resolve, 250));
        }
      });
    },
  };

  window._JUPYTERLAB ??= {};
  window._JUPYTERLAB["viacourse-welcome"] = {
    init() {},
    get: async () => () => ({ __esModule: true, default: plugin }),
  };
})();
