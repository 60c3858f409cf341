"""The web app: a JSON API over the verbs, and the page that uses it."""
