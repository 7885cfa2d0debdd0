// The one plain script: it hands the browser the book's modules as text, and then starts the first.

Object.assign(globalThis, {
  /** @type {(texts: Record<string, string>, first: string) => void} */
  qtheoryStart(texts, first) {
    const addresses = Object.entries(texts).map(([name, text]) => [name, `data:text/javascript;charset=utf-8,${encodeURIComponent(text)}`]);
    const scripts = { importmap: JSON.stringify({ imports: Object.fromEntries(addresses) }), module: `import "${first}";` };
    for (const [type, text] of Object.entries(scripts)) document.head.append(Object.assign(document.createElement("script"), { type, text }));
  },
});
