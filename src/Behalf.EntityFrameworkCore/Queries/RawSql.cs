using Behalf.EntityFrameworkCore.Model;
using Behalf.Policies;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Storage.Internal;

#pragma warning disable EF1001 // ExecuteSql has no public hook but a command interceptor, which every command pays for.

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>No rule can be put on ExecuteSql or SqlQuery, so Strict() keeps them for system.</summary>
internal static class RawSql
{
    public static void Admit(PolicyHost host, string method)
    {
        if (Current.Capture().IsSystem)
        {
            return;
        }

        if (host.Policies.IsStrict)
        {
            throw new InvalidOperationException(
                $"{method} would run past every rule, so under Strict() it is for system only. "
                + "Use LINQ or FromSql, or wrap the call in Current.AsSystem(\"reason\").");
        }

        host.Telemetry.WarnOnce(StrictCase.RawSql, "ExecuteSql or SqlQuery");
    }

    /// <summary>
    /// Each form of ExecuteSql takes its command builder from here. Migrations and the provider's own statements do
    /// not.
    /// </summary>
    internal sealed record Facade : RelationalDatabaseFacadeDependencies
    {
        private readonly PolicyHost _host;

        public Facade(IRelationalDatabaseFacadeDependencies inner, PolicyHost host)
            : base((RelationalDatabaseFacadeDependencies)inner) => _host = host;

        public override IRawSqlCommandBuilder RawSqlCommandBuilder
        {
            get
            {
                Admit(_host, "ExecuteSql");
                return base.RawSqlCommandBuilder;
            }
        }
    }
}
