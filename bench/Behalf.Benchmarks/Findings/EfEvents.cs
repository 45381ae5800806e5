using System.Data.Common;
using System.Diagnostics;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Behalf.Benchmarks;

/// <summary>Watches every context in the process until it is disposed.</summary>
internal sealed class EfEvents : IObserver<DiagnosticListener>, IObserver<KeyValuePair<string, object?>>, IDisposable
{
    private readonly List<IDisposable> _subscriptions = [];
    private readonly Action<DbCommand>? _beforeCommand;

    public EfEvents(Action<DbCommand>? beforeCommand = null)
    {
        _beforeCommand = beforeCommand;
        _subscriptions.Add(DiagnosticListener.AllListeners.Subscribe(this));

        // EF Core remembers for a second that no one was listening.
        Thread.Sleep(1100);
    }

    public List<string> Commands { get; } = [];

    public int Compilations { get; private set; }

    public void OnNext(DiagnosticListener value)
    {
        if (value.Name == DbLoggerCategory.Name)
        {
            _subscriptions.Add(value.Subscribe(this));
        }
    }

    public void OnNext(KeyValuePair<string, object?> value)
    {
        Compilations += value.Key == CoreEventId.QueryExecutionPlanned.Name ? 1 : 0;
        if (value.Key == RelationalEventId.CommandExecuting.Name && value.Value is CommandEventData executing)
        {
            Commands.Add(executing.Command.CommandText);
            _beforeCommand?.Invoke(executing.Command);
        }
    }

    public void OnCompleted()
    {
    }

    public void OnError(Exception error) => throw error;

    public void Dispose() => _subscriptions.ForEach(subscription => subscription.Dispose());
}
