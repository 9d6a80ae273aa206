// Imported here and not preloaded, so that the TypeScript loader's own thread is not among those to be killed.
import './killable.fixture.js';
import '../../apps/service/src/main.js';
