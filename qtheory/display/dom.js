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
