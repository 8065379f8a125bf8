const fse = require('fs-extra');

exports.backUp = (folder) => fse.copy(folder, `${folder}.bak`);
