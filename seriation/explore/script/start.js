// The two ways in which the page is started: by the server, and as a widget in a notebook.

async function post(path, body) {
  try {
    return await (await fetch(path, { method: "POST", body })).json();
  } catch {
    return { refused: "The command has stopped, or refused this. Check its terminal." };
  }
}

if (document.body.classList.contains("seriation-alone")) {
  const upload = (file) => post(`upload?name=${encodeURIComponent(file.name)}`, file);
  new Page(document.body, (message) => post("call", JSON.stringify(message)), upload);
}

export default {
  render({ model, el }) {
    const waiting = new Map();
    model.on("msg:custom", ({ id, reply }) => (waiting.get(id)?.(reply), waiting.delete(id)));
    const call = (message) =>
      new Promise((resolve) => {
        const id = Math.random().toString(36);
        waiting.set(id, resolve);
        model.send({ ...message, id });
      });
    new Page(el, call, null);
  },
};
