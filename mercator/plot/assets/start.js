// Shows the first view, once every other script has been read.

byId("caption").textContent = data.caption;
scene.resize();
new ResizeObserver(() => scene.resize()).observe(canvas);
restoreView(location.hash.slice(1));
