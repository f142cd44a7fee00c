// Starts the page. Each module below watches the state and keeps its own part up to date.

import './attention.js';
import './edit_keys.js';
import './edit_panel.js';
import './floor_panel.js';
import './floors.js';
import './guide.js';
import './health.js';
import './heat.js';
import './history.js';
import './layout_check.js';
import './live.js';
import './people.js';
import './picture.js';
import './plan.js';
import './report.js';
import './settings.js';
import './test_walk.js';
import './tray.js';
import './walk.js';
import './walls.js';

import {stayConnected} from './api.js';
import {recall} from './storage.js';
import {isPlanOnly, openTab} from './tabs.js';

openTab((!isPlanOnly && recall('sessionStorage', 'tab')) || 'live');
stayConnected();
