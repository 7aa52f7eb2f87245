"""The market around the book: away quotes, last sales, price bands and the short sale test."""
