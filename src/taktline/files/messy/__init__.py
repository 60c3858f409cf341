"""What `layout` needs to understand the sheets that people really keep."""
