using System.Reflection;
using Behalf.AspNetCore.Authorization.Grants;
using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Refusals;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Authorization.Endpoints;

/// <summary>Everything that one endpoint, or one handler of a page, declares.</summary>
internal sealed class EndpointRule
{
    private readonly Endpoint _endpoint;
    private readonly ActionAccess? _action;
    private readonly bool _allowsAnonymous;
    private readonly object[] _restrictions;
    private readonly ActorRequirement[] _actorTests;
    private readonly bool _needsActor;

    public EndpointRule(Endpoint endpoint, Plan? plan, MethodInfo? method, EndpointOptions options)
    {
        _endpoint = endpoint;
        _action = plan is null ? null : ActionAccess.Of(plan, method);
        _allowsAnonymous = endpoint.Metadata.GetMetadata<IAllowAnonymous>() is not null;
        _restrictions = _allowsAnonymous ? [] : [.. endpoint.Metadata.Where(EndpointMetadata.Restricts)];
        _actorTests = [.. _restrictions.OfType<ActorRequirement>()];
        _needsActor = NeedsActor();

        Name = plan is null
            ? endpoint.DisplayName ?? "An unnamed endpoint"
            : $"{plan.Controller.Name}.{ActionNames.Of(method)}";
        if (IsRestrictedAndOpen())
        {
            Conflict = $"{Name} is restricted, and AllowAnonymous applies to it as well. "
                + (_action is { IsDeclared: true }
                    ? "Remove AllowAnonymous, and grant the open actions ToAnyone()."
                    : "Move AllowAnonymous to just the endpoints that are open.");
        }

        IsDeclared = DeclaresAccess();
        IsClosed = Conflict is not null || _action is { IsClosed: true } || (!IsDeclared && !options.AllowsUndeclared);
    }

    public string Name { get; }

    public bool IsDeclared { get; }

    public string? Conflict { get; }

    /// <summary>Whether it refuses everyone.</summary>
    public bool IsClosed { get; }

    public bool CanRefuse => IsClosed || _needsActor || _action is { IsDeclared: true };

    private bool IsGrantedToAnyone => _action is { Grants.AdmitsAnyone: true };

    /// <summary>Judges what can be judged before the endpoint starts.</summary>
    /// <param name="http">The request.</param>
    /// <param name="withGrants">False for a page, since it is not yet known which of its handlers will run.</param>
    public Refusal? Judge(HttpContext http, bool withGrants)
    {
        if (IsClosed)
        {
            return Conflict is null ? Refusal.Undeclared(Name) : new(Conflict) { IsAnonymous = false };
        }

        switch (Current.State)
        {
            case ActorState.Nobody:
                throw new InvalidOperationException(
                    $"{Name} needs to know the actor, and the request has none. "
                    + "Call app.UseBehalf() before the endpoints run.");
            case ActorState.System:
                return null;
            case ActorState.Anonymous when _needsActor:
                return new($"{Name} needs an actor.");
        }

        if (Array.Find(_actorTests, required => !required.Test()) is { } failed)
        {
            Finding finding = new($"RequireActor {failed.Text}", failed.Source, Holds: false);
            return new($"{Name} does not admit {Current.Capture()}.") { Findings = [finding] };
        }

        return withGrants ? _action?.JudgeEarly(http) : null;
    }

    /// <summary>Whom it admits, in words for developers.</summary>
    public string DescribeNeeds()
    {
        if (!IsDeclared)
        {
            return "undeclared";
        }

        string[] needs = [.. _restrictions.Select(EndpointMetadata.Describe).Distinct(), .. DescribeAction()];
        if (needs.Length > 0)
        {
            return string.Join(" and ", needs);
        }

        return _allowsAnonymous ? "anyone" : $"anyone ({FrameworkEndpoints.KindOf(_endpoint)})";
    }

    private bool NeedsActor()
    {
        if (_actorTests.Length > 0)
        {
            return true;
        }

        if (_restrictions.Length > 0 && !EndpointMetadata.AllowsUserWithoutActor(_endpoint))
        {
            return true;
        }

        // A resource is for actors, unless the app opens it to visitors.
        return _action is { Policy: not null } && !_allowsAnonymous && !IsGrantedToAnyone;
    }

    private bool DeclaresAccess()
    {
        if (_action is { IsClosed: true })
        {
            return false;
        }

        return _restrictions.Length > 0
            || _action is { IsDeclared: true }
            || _allowsAnonymous
            || FrameworkEndpoints.KindOf(_endpoint) is not null;
    }

    private bool IsRestrictedAndOpen()
    {
        bool hasNarrowGrants = _action is { Grants.IsEmpty: false } && !IsGrantedToAnyone;
        return (_allowsAnonymous && hasNarrowGrants) || EndpointMetadata.HasCancelledRestriction(_endpoint);
    }

    private IEnumerable<string> DescribeAction()
    {
        if (_action is { Grants.IsEmpty: false })
        {
            string grantees = string.Join("; or ", _action.Grants.All.Select(grant => grant.Text).Distinct());
            yield return $"{_action.Level} granted to [{grantees}]".TrimStart();
        }

        if (_action?.Policy is { } policy)
        {
            string visitors = _needsActor ? "" : ", visitors too";
            yield return $"{_action.Level} by the policy of {policy.RowType.Name}{visitors}";
        }
    }
}
