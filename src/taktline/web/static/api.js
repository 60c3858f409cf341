// Calls to the server. docs/api.md describes the routes.

export class Refusal extends Error {
  constructor(status, detail, messages = [{ level: "error", text: detail, cause: detail }]) {
    super(detail);
    Object.assign(this, { status, messages });
  }
}

async function respond(method, path, body) {
  const request = { method };
  if (body) Object.assign(request, { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } });
  const response = await fetch(`/api${path}`, request).catch(() => {
    throw new Refusal(0, "The server does not answer. Is taktline still running?");
  });
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({ detail: `The server failed, with status ${response.status}.` }));
  throw new Refusal(response.status, refusal.detail, refusal.messages);
}

async function call(method, path, body) {
  const response = await respond(method, path, body);
  return response.status === 204 ? null : response.json();
}

export const get = (path) => call("GET", path);
export const post = (path, body) => call("POST", path, body);
export const patch = (path, body) => call("PATCH", path, body);
export const page = async (path, body) => (await respond("POST", path, body)).text();
export const remove = (path) => call("DELETE", path);

let known;
export const catalogue = async () => (known ??= await get("/catalogue"));

/** Fetched first, so that a refusal is shown and not saved as the file. */
export async function download(path) {
  const response = await respond("GET", path);
  const link = document.createElement("a");
  link.download = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
