"""The words, tables and charts that the topics share."""
