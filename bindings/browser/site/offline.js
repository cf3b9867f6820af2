"use strict";
// This service worker keeps the page, and serves that copy when there is no network.
const [CACHE, PAGE] = ["certsat", registration.scope];
addEventListener("install", (event) => event.waitUntil(caches.open(CACHE).then((cache) => cache.add(PAGE))));
addEventListener("fetch", (event) => {
  if (![PAGE, `${PAGE}index.html`].includes(event.request.url.split(/[?#]/)[0])) return;
  event.respondWith(caches.open(CACHE).then(async (cache) => {
    try {
      const response = await fetch(event.request);
      if (response.ok) event.waitUntil(cache.put(PAGE, response.clone()));
      return response;
    } catch {
      return cache.match(PAGE);
    }
  }));
});
