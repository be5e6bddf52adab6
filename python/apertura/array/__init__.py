"""Arrays without mutual coupling: layouts, elements, tapers and estimates."""
