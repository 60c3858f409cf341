"""Methods for a day whose units are bound to positions or to each other: by dates, changeovers or `--keep`."""
