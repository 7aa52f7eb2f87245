"""The rules that are the same, or nearly so, under Rule 7 and under the rules of 2015."""
