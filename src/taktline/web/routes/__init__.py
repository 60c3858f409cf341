"""The API's routes. Each is a promise to users' programs: see docs/api.md."""
