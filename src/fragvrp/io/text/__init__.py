"""From bytes to rows and values. Every file that a user gives goes through here."""
