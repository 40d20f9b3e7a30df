/**
 * Keeps the overview up to date. It fetches the page again and swaps the parts that changed, so all escaping stays on
 * the server. A hidden tab asks for nothing, and a part in which the reader has selected text or a link is left alone.
 */
export const LIVE_SCRIPT = `"use strict";
function isInUse(part) {
  const selection = getSelection();
  return (!selection.isCollapsed && selection.containsNode(part, true)) || part.querySelector(":focus-visible");
}

async function update() {
  const response = await fetch("/", { signal: AbortSignal.timeout(5000) });
  if (!response.ok) throw new Error(response.statusText);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const part of document.querySelectorAll("[data-live]")) {
    const next = fresh.getElementById(part.id);
    if (next.innerHTML !== part.innerHTML && !isInUse(part)) part.replaceChildren(...next.childNodes);
  }
}

async function poll() {
  if (!document.hidden) document.getElementById("stopped").hidden = await update().then(() => true, () => false);
  setTimeout(poll, 1000);
}

setTimeout(poll, 1000);
`;
