// Stands in for dash-ag-grid, whose script is loaded only once a grid is first on show.
(function () {
  "use strict";

  let library = null;
  let loading = null;

  function load() {
    loading ??= new Promise((resolve, reject) => {
      const script = document.createElement("script");
      script.src = document.querySelector('meta[name="grid-script"]').content;
      script.onload = () => {
        library = window.dash_ag_grid;
        window.dash_ag_grid = standIn; // or Dash would take each grid for a new one
        resolve();
      };
      script.onerror = () => {
        loading = null;
        reject(new Error("The tables could not be loaded. Open the tab again, or reload."));
      };
      document.head.append(script);
    });
    return loading;
  }

  function AgGrid(props) {
    const { createElement, useEffect, useRef, useState } = window.React;
    const [isWanted, setWanted] = useState(false);
    const place = useRef(null);
    useEffect(() => {
      if (isWanted) return undefined;
      const show = ([{ contentRect }]) => {
        if (!contentRect.width) return;
        load().then(
          () => setWanted(true),
          ({ message }) => window.Frontier.status.say(message),
        );
      };
      const watcher = new ResizeObserver(show);
      watcher.observe(place.current);
      return () => watcher.disconnect();
    }, [isWanted]);
    return isWanted
      ? createElement(library.AgGrid, props)
      : createElement("div", { ref: place, style: props.style });
  }

  const standIn = { AgGrid, getApi: (id) => library.getApi(id), apiSoon };
  window.dash_ag_grid = standIn;

  async function apiSoon(id) {
    await load();
    return library.getApiAsync(id);
  }
})();
