"""Every Python that a test starts finds this on its path, and so stays off the network too."""

import loopback_only

loopback_only.enforce(loopback_only.end_process)
