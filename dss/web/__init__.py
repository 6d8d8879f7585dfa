"""What the pages and REST views of every app share."""
