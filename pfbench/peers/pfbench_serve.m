function pfbench_serve(task, name)
% Does one task for pfbench, which exchanges data with it through files in the working folder.
%
%   'prepare'  Makes MATPOWER's options, before the user's folder is on the path.
%   'locate'   Finds the file of each function in the cell array `name`.
%   'solve'    Calls the function `name`, which has the signature of newtonpf, on the problem.
%
% A user's file may have any name, so every built-in function is called through `builtin`, and each
% session adds a random ending to all the names here that begin with this function's.
persistent options
folder = builtin('cd');
try
  if builtin('isempty', options)
    options = mpoption('verbose', 0);
  end
  switch task
    case 'prepare'
      return
    case 'locate'
      answer = pfbench_serve_locate(name);
    case 'solve'
      answer = pfbench_serve_solve(name, options);
  end
catch fault
  answer = builtin('struct', 'message', fault.message);
  answer.files = {'', fault.stack.file};
  answer.lines = [0, fault.stack.line];
end
builtin('cd', folder);  % the solver may have moved elsewhere
builtin('save', 'pfbench_serve_answer.mat', '-struct', 'answer', '-v6');
end

function answer = pfbench_serve_locate(names)
% Each path is given as bytes, which a MAT-file keeps whatever characters they stand for.
for k = 1:builtin('numel', names)
  try
    if builtin('exist', 'OCTAVE_VERSION', 'builtin')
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

function answer = pfbench_serve_solve(name, options)
p = builtin('load', 'pfbench_serve_problem.mat');
options.pf.tol = p.tolerance;
for algorithm = {'nr', 'fd', 'gs', 'zg'}
  options.pf.(algorithm{1}).max_it = p.max_iterations;
end
solver = builtin('str2func', name);
buses = builtin('numel', p.sbus);
zero = builtin('sparse', buses, buses);
given = {p.ybus, @(vm) pfbench_serve_injections(p.sbus, zero), p.v0, p.slack, p.pv, p.pq, options};
if builtin('nargin', name) == 6
  given = given(1:6);
end
outputs = builtin('nargout', name);
if outputs <= 0
  outputs = 3;
end
results = builtin('cell', 1, outputs);
began = builtin('tic');
[results{:}] = solver(given{:});
answer.seconds = builtin('toc', began);
answer.v = builtin('full', builtin('double', results{1}));
if outputs >= 3
  answer.iterations = builtin('double', results{3});
end
end

function [s, ds] = pfbench_serve_injections(s, ds)
% newtonpf asks for the injections and for their derivative by |V|, which is zero here.
end
