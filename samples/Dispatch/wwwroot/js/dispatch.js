// Every page works without this script. It follows a delivery's jobs as they finish.

// Behalf answers a script's request with the same view, less its layout.
async function refreshLiveParts() {
  const response = await fetch(location.href, { headers: { "Accept": "text/html", "X-Requested-With": "XMLHttpRequest" }, cache: "no-store" });
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const part of fresh.querySelectorAll("[data-live]")) {
    const shown = document.getElementById(part.id);
    // Replacing a part takes the keyboard's focus out of it.
    if (!shown.isEqualNode(part)) {
      shown.replaceWith(part);
    }
  }
}

for (let delay = 250; document.querySelector("[data-pending=yes]"); delay = Math.min(delay * 1.3, 15_000)) {
  await new Promise(resolve => setTimeout(resolve, delay));
  await refreshLiveParts().catch(console.warn);
}
