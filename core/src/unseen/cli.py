"""What a plugin's command needs to read, write and report as `unseen estimate` does.

```
@click.command("count")
@unseen.cli.input_options
@unseen.cli.output_options
def count(inputs, output):
    output.write_rows([{"sample": sample.name, "observed": sample.observed} for sample in inputs.read()])
```

This module imports click, so import it inside the hook `unseen_commands`. An UnseenError that a command raises
becomes one line on standard error and the exit status 2.
"""

from ._cli._input import Inputs, input_options
from ._cli._methods import method_options
from ._cli._output import Output, output_options
from ._cli._terminal import tell
from ._cli._workers import worker_options

__all__ = ["Inputs", "Output", "input_options", "method_options", "output_options", "tell", "worker_options"]
