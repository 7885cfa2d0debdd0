// A card in a notebook, where the kernel that stores its answers may be busy, or gone.
// Each edit is kept in the browser, as a draft, until the kernel says that it is in the progress file.
// A card that finds drafts when it opens, after a reload or a restart, shows them and sends them again.

import { asWidget } from "../../display/widget.js";
import { mountCard } from "./card.js";

/**
 * @typedef {import("./card.js").Edit & {time: number}} Draft
 * @typedef {object} Storing What the kernel adds to an exercise's state.
 * @property {string | null} draftsName It tells this card from those of other courses. Null if nothing is to be kept.
 * @property {boolean} isSaved Whether the progress file could be written.
 */

const PAUSE = 500; // milliseconds without typing, after which an edit is sent

/**
 * A card's drafts in the browser's storage, one for each view that has written to it.
 * A browser may refuse storage, and then the kernel's copy is the only one.
 * @param {string | null} name
 */
function storedDrafts(name) {
  const prefix = `qtheory-draft-1 ${name} `;

  /** @type {<T>(use: (storage: Storage) => T) => T | undefined} */
  function withStorage(use) {
    try {
      return name ? use(localStorage) : undefined;
    } catch {
      return undefined;
    }
  }

  return {
    /** @returns {Draft[]} Oldest first. */
    all() {
      const drafts = withStorage((storage) =>
        Object.keys(storage).flatMap((key) => (key.startsWith(prefix) ? [JSON.parse(storage[key])] : [])),
      );
      return drafts?.sort((a, b) => a.time - b.time) ?? [];
    },
    /** @param {Draft} draft */
    put: (draft) => withStorage((storage) => storage.setItem(prefix + draft.writer, JSON.stringify(draft))),
    /** @param {Draft} draft It stays if its writer has typed more since. */
    remove: ({ writer, id }) =>
      withStorage((storage) => {
        if (JSON.parse(storage[prefix + writer] ?? "{}").id === id) storage.removeItem(prefix + writer);
      }),
  };
}

/** @type {import("../../display/widget.js").Mount} */
function mountNotebookCard(host, send) {
  /** @type {ReturnType<typeof storedDrafts> | undefined} */
  let stored;
  /** @type {Draft[]} Those that the kernel has not yet received, oldest first. */
  let drafts = [];
  let pause = 0;

  function sendDrafts() {
    clearTimeout(pause);
    drafts.forEach((draft) => send(draft));
  }

  const card = mountCard(host, (/** @type {any} */ message) => {
    if (message.action !== "edit") {
      sendDrafts();
      return send(message);
    }
    const draft = { ...message, time: Date.now() };
    drafts = [...drafts.filter((each) => each.writer !== draft.writer), draft];
    stored?.put(draft);
    clearTimeout(pause);
    pause = setTimeout(sendDrafts, PAUSE);
  });
  addEventListener("pagehide", sendDrafts);

  return {
    /** @param {(import("./card.js").ExerciseState & Storing) | import("./card.js").PredictionState} state */
    show(state) {
      if (state.type === "prediction") return card.show(state);
      if (!stored) {
        stored = storedDrafts(state.draftsName);
        drafts = stored.all();
        sendDrafts();
      }
      const received = drafts.find((draft) => draft.id === state.received);
      if (received && state.isSaved) stored.remove(received);
      drafts = drafts.filter((draft) => draft !== received);
      const newer = drafts.findLast((draft) => draft.statement === state.statement);
      card.show(newer ? { ...state, entered: newer.answer, reply: null } : state);
    },
    stop() {
      removeEventListener("pagehide", sendDrafts);
      sendDrafts();
    },
  };
}

export default asWidget(mountNotebookCard);
