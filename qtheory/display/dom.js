// Small tools for building a page's elements.

/**
 * An element. A key such as "onclick" adds a listener, and "html" is markup that the course itself wrote.
 * @param {string} description A tag and its classes, such as "p.qt-hint". An "svg:" in front makes it SVG.
 * @param {Record<string, any>} [attributes]
 * @param {...(Node | string | null | false)} children
 * @returns {any}
 */
export function make(description, attributes = {}, ...children) {
  const [tag, ...classes] = description.split(".");
  const node = tag.startsWith("svg:")
    ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
    : document.createElement(tag);
  node.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "html") node.innerHTML = value;
    else if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.filter((child) => child !== null && child !== false));
  return node;
}

/** An id that no other element on the page has. */
export function freshId() {
  return `qt-${Math.random().toString(36).slice(2)}`;
}

/**
 * What anywidget hands to a module.
 * @typedef {object} Model
 * @property {(name: string) => any} get
 * @property {(event: string, listener: (...values: any[]) => void) => void} on
 * @property {(event: string, listener: (...values: any[]) => void) => void} off
 * @property {(message: object) => void} send
 */

/**
 * What is on show: it is given each new state, and each message with its binary parts.
 * @typedef {object} View
 * @property {(state: any) => void} show
 * @property {(message: any, buffers: DataView[]) => void} [receive]
 * @property {() => void} [stop]
 * @typedef {(element: HTMLElement, send: (message: object) => void) => View} Mount
 */

/**
 * An anywidget module, from a function that knows nothing of Jupyter, and can therefore run on any page.
 * @param {Mount} mount
 */
export function asWidget(mount) {
  return {
    /** @param {{model: Model, el: HTMLElement}} context */
    render({ model, el }) {
      // JupyterLab takes keys such as Enter and the arrows for its own commands, unless the focused element is marked.
      const onfocusin = (/** @type {any} */ event) => event.target.setAttribute("data-lm-suppress-shortcuts", "true");
      const host = make("div.qt-live.tex2jax_ignore.mathjax_ignore", { onfocusin });
      el.append(host);
      const view = mount(host, (message) => model.send(message));
      const show = () => view.show(model.get("state"));
      model.on("change:state", show);
      if (view.receive) model.on("msg:custom", view.receive);
      show();
      return () => {
        model.off("change:state", show);
        if (view.receive) model.off("msg:custom", view.receive);
        view.stop?.();
      };
    },
  };
}
