name: a second payload on one parent does not get a cache that prewarm tasks still write to
description: The lease on the execution cache has to last until the last task that uses it has ended.
network: { consensus: pos, validators: 2, epochLength: 2 }
steps:
  - repeat:
      times: 3
      steps:
        - wait: { blocks: 1 }
        - siblingPayloads: { count: 3, transactions: 8 }
