import ancestry from '../../fixtures/compiled/Ancestry.json' with { type: 'json' }
import emitter from '../../fixtures/compiled/Emitter.json' with { type: 'json' }
import failing from '../../fixtures/compiled/Failing.json' with { type: 'json' }
import store from '../../fixtures/compiled/Store.json' with { type: 'json' }
import wrappedEther from '../../fixtures/compiled/WrappedEther.json' with { type: 'json' }

/** In every devnet's genesis, so that a load sends nothing to set itself up. */
export const LOAD_CONTRACTS = {
  token: { ...wrappedEther, address: '0x10ad000000000000000000000000000000000001' },
  store: { ...store, address: '0x10ad000000000000000000000000000000000002' },
  emitter: { ...emitter, address: '0x10ad000000000000000000000000000000000003' },
  ancestry: { ...ancestry, address: '0x10ad000000000000000000000000000000000004' },
  failing: { ...failing, address: '0x10ad000000000000000000000000000000000005' },
  sparseStore: { ...store, address: '0x10ad000000000000000000000000000000000006' },
} as const
