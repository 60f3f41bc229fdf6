"""Who may connect: tokens, broker logins and devices."""
