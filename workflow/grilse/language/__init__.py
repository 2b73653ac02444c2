"""The languages of the page of advice and the overview."""
