function pfbench_serve()
% Does tasks for pfbench, which exchanges data with it through files in the working folder.
%
%   'add_to_path'  Puts `folder` first on the path.
%   'prepare'      Makes MATPOWER's options, before the user's folder is on the path.
%   'locate'       Finds the file of each function in the cell array `names`.
%   'forget'       Clears the global variables, and the persistent ones of the functions `names`.
%   'solve'        Calls the function `name` with the arguments that `wanted` lists.
%
% A user's file may have any name, so every built-in function is called through `builtin`, and each
% session adds a random ending to all the names here that begin with this function's.
warning('off', 'all');
folder = builtin('cd');
number = 1;
while pfbench_serve_wait(pfbench_serve_file(number, 'asked'))
  try
    request = builtin('load', pfbench_serve_file(number, 'request.mat'));
    answer = builtin('struct', 'task', request.task);
    switch request.task
      case 'add_to_path'
        addpath(pfbench_serve_text(request.folder));
      case 'prepare'
        options = mpoption('verbose', 0, 'out.all', 0);
      case 'locate'
        answer = pfbench_serve_locate(request.names);
      case 'forget'
        pfbench_serve_forget(request.names);
      case 'solve'
        answer = pfbench_serve_solve(request, options);
    end
  catch fault
    answer = builtin('struct', 'message', fault.message);
    answer.files = {'', fault.stack.file};
    answer.lines = [0, fault.stack.line];
  end
  builtin('cd', folder);  % the solver may have moved elsewhere
  builtin('save', pfbench_serve_file(number, 'answer.mat'), '-struct', 'answer', '-v6');
  if pfbench_serve_is_octave()
    builtin('fflush', 1);
  end
  builtin('fclose', builtin('fopen', pfbench_serve_file(number, 'answered'), 'w'));
  number = number + 1;
end
end

function name = pfbench_serve_file(number, ending)
name = builtin('sprintf', './pfbench_serve_%d_%s', number, ending);
end

function found = pfbench_serve_wait(name)
% Waits for a file, and gives up if pfbench has deleted the folder. The pauses grow, so that an idle
% interpreter does not disturb the timing of other methods.
seconds = 0.001;
found = pfbench_serve_exists(name);
while ~found && pfbench_serve_exists('./pfbench_serve.m')
  builtin('pause', seconds);
  seconds = builtin('min', 1.1 * seconds, 0.1);
  found = pfbench_serve_exists(name);
end
end

function found = pfbench_serve_exists(name)
% Opening the file asks the file system, where `exist` may answer from a cache.
file = builtin('fopen', name, 'r');
found = file >= 0;
if found
  builtin('fclose', file);
end
end

function answer = pfbench_serve_is_octave()
answer = builtin('exist', 'OCTAVE_VERSION', 'builtin') ~= 0;
end

function text = pfbench_serve_text(bytes)
if builtin('isempty', bytes)
  text = '';
elseif pfbench_serve_is_octave()
  text = builtin('char', bytes);  % Octave's own text is UTF-8
else
  text = native2unicode(bytes, 'UTF-8');
end
end

function answer = pfbench_serve_locate(names)
% Each path is given as bytes, which a MAT-file keeps whatever characters they stand for.
for k = 1:builtin('numel', names)
  try
    if pfbench_serve_is_octave()
      found = builtin('__which__', names{k});  % the built-in function behind Octave's which
      file = builtin('uint8', found.file);
    else
      file = builtin('unicode2native', builtin('which', names{k}), 'UTF-8');
    end
    answer.(builtin('sprintf', 'file%d', k)) = file;
  catch
    % The file has a syntax error, which calling it will report with its line.
  end
end
answer.count = builtin('numel', names);
end

function pfbench_serve_forget(pfbench_serve_names)
builtin('clear', 'global');
builtin('clear', pfbench_serve_names{:});
pfbench_serve_locate(pfbench_serve_names);  % reads the files again, which a solve must not pay for
end

function answer = pfbench_serve_solve(p, options)
name = p.name;
options.pf.tol = p.tolerance;
for algorithm = {'nr', 'fd', 'gs', 'zg'}
  options.pf.(algorithm{1}).max_it = p.max_iterations;
end
options.pf.radial.max_it = p.max_iterations;
options.pf.enforce_q_lims = p.q_limits;
if builtin('isfield', p, 'mpopt_names')
  options = pfbench_serve_mpopt(options, pfbench_serve_value([p.mpopt_names; p.mpopt_values]));
end
p.mpopt = options;
p.options = builtin('struct');
if builtin('isfield', p, 'option_names')
  fields = pfbench_serve_value(p.option_names);
  p.options = builtin('cell2struct', pfbench_serve_value(p.option_values), fields, 2);
end
if ~p.sbus_is_vector
  sbus = p.Sbus;
  buses = builtin('numel', sbus);
  zero = builtin('sparse', buses, buses);
  p.Sbus = @(vm) pfbench_serve_injections(sbus, zero);
end
given = pfbench_serve_value(p.wanted);
setting_up = 0;
if builtin('any', builtin('strncmp', given, 'Bp', 2))
  [p.Bp, p.Bpp, setting_up] = pfbench_serve_susceptances(p.mpc, options.pf.alg);
end
for k = 1:builtin('numel', given)
  given{k} = p.(given{k});
end
solver = builtin('str2func', name);
outputs = builtin('nargout', name);
if outputs <= 0
  outputs = 3;
elseif outputs > 4 && ~builtin('any', builtin('strcmp', pfbench_serve_value(p.wanted), 'Ybus'))
  outputs = 2;  % asked for more, runpf gives separate tables in place of its results
end
results = builtin('cell', 1, outputs);
builtin('tic');  % a solver may call a bare toc, and count on its caller's tic
began = builtin('tic');
[results{:}] = solver(given{:});
answer.seconds = setting_up + builtin('toc', began);
if builtin('isstruct', results{1})  % a solved case, as runpf gives it
  answer = pfbench_serve_with_case(answer, results{1});
else
  answer.v = builtin('full', builtin('double', results{1}));
end
if outputs >= 3
  answer.iterations = builtin('double', results{3});
end
if outputs >= 4 && builtin('isstruct', results{4}) && builtin('numel', results{4}) == 1
  answer = pfbench_serve_with_work(answer, results{4});
end
end

function options = pfbench_serve_mpopt(options, pairs)
% MATPOWER checks the names in its own groups. It lacks others, such as those of toolboxes that are
% not installed, which a solver may read all the same.
paths = builtin('regexp', pairs(1, :), '[^.]+', 'match');
known = builtin('cellfun', @(path) builtin('isfield', options, path{1}), paths);
options = mpoption(options, pairs{:, known});
for k = builtin('find', ~known)
  options = builtin('subsasgn', options, builtin('struct', 'type', '.', 'subs', paths{k}), pairs{2, k});
end
end

function [first, second, seconds] = pfbench_serve_susceptances(mpc, algorithm)
% Making B' and B'' is part of a decoupled method, so it is timed. As in runpf, any other algorithm
% gets those of the BX variant.
if ~builtin('strcmpi', algorithm, 'FDXB')
  algorithm = 'FDBX';
end
began = builtin('tic');
[first, second] = makeB(mpc.baseMVA, mpc.bus, mpc.branch, algorithm);
seconds = builtin('toc', began);
end

function answer = pfbench_serve_with_case(answer, results)
answer.bus = [];
for field = {'bus', 'iterations'}
  if builtin('isfield', results, field{1})
    answer.(field{1}) = builtin('double', results.(field{1}));
  end
end
answer = pfbench_serve_with_work(answer, results);
end

function answer = pfbench_serve_with_work(answer, work)
for field = {'factorizations', 'solves', 'mismatch_evaluations', 'jacobian_evaluations', ...
             'jacobian_products', 'inner_iterations', 'sweeps', 'vector_operations', 'history'}
  if builtin('isfield', work, field{1})
    value = work.(field{1});
    if builtin('isnumeric', value) && builtin('isreal', value)
      answer.(field{1}) = builtin('full', builtin('double', value));
    end
  end
end
end

function value = pfbench_serve_value(value)
% Text arrives as bytes, also inside a cell array.
if builtin('iscell', value)
  for k = 1:builtin('numel', value)
    value{k} = pfbench_serve_value(value{k});
  end
elseif builtin('isa', value, 'uint8')
  value = pfbench_serve_text(value);
end
end

function [s, ds] = pfbench_serve_injections(s, ds)
% newtonpf asks for the injections and for their derivative by |V|, which is zero here.
end
