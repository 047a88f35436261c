// JSON in the browser's own storage. A private window may refuse that, and then it lasts the page.

const refused = new Map();

export const remembered = {
  get(key) {
    try {
      return refused.get(key) ?? JSON.parse(localStorage.getItem(key));
    } catch {
      return null;
    }
  },

  set(key, value) {
    try {
      localStorage.setItem(key, JSON.stringify(value));
      refused.delete(key);
    } catch {
      refused.set(key, value);
    }
  },
};
