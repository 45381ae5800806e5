using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Output.Json;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Abstractions;
using Microsoft.AspNetCore.Mvc.ApiExplorer;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Net.Http.Headers;

namespace Behalf.AspNetCore.Controllers.Resources;

/// <summary>
/// Tells the API explorer, and so OpenAPI, what resources and lists take and return. Their signatures do not say.
/// </summary>
internal sealed class ResourceDescriptions(ResourceRoutes routes, AppJson json, IServiceProvider services)
    : IApiDescriptionProvider
{
    public int Order => 0;

    // An app without MVC has no provider of its own.
    private IModelMetadataProvider Metadata =>
        field ??= services.GetService<IModelMetadataProvider>() ?? new EmptyModelMetadataProvider();

    private DescribedTypes Types => field ??= new(json.Options);

    public void OnProvidersExecuting(ApiDescriptionProviderContext context)
    {
        HashSet<string?> operations = [.. context.Results.Select(api => OperationIdOf(api.ActionDescriptor))];
        foreach (ApiDescription api in context.Results.ToArray())
        {
            foreach (QueryParameter parameter in api.ActionDescriptor.EndpointMetadata.OfType<QueryParameter>())
            {
                AddQuery(api, api.RelativePath ?? "", parameter);
            }

            if (api.ActionDescriptor is not ControllerActionDescriptor action
                || routes.OutlineOf(action) is not { } resource)
            {
                continue;
            }

            var operation = new Operation(api, action, resource);
            if (operation.IsImplied)
            {
                context.Results.Remove(api);
                continue;
            }

            DescribePath(operation);
            DescribeQueryAndHeaders(operation);
            DescribeBody(operation);
            DescribeResponses(operation);
            Name(operation, operations);
        }
    }

    public void OnProvidersExecuted(ApiDescriptionProviderContext context)
    {
    }

    private static string? OperationIdOf(ActionDescriptor action) =>
        action.AttributeRouteInfo?.Name
        ?? action.EndpointMetadata.OfType<IEndpointNameMetadata>().LastOrDefault()?.EndpointName;

    // The name goes on a copy, because on the endpoint itself it would have to be unique among the app's own names.
    private static void Name(Operation operation, HashSet<string?> taken)
    {
        if (OperationIdOf(operation.Action) is not null)
        {
            return;
        }

        bool isSecondMethod = operation is { Name: "Update", Api.HttpMethod: "PUT" };
        string wanted = $"{operation.Controller}_{(isSecondMethod ? "Put" : operation.Name)}";
        string name = Enumerable.Range(2, taken.Count)
            .Select(number => $"{wanted}{number}")
            .Prepend(wanted)
            .First(taken.Add);
        var copy = (ActionDescriptor)ShallowCopy.Of(operation.Action);
        copy.EndpointMetadata = [.. copy.EndpointMetadata, new EndpointNameMetadata(name)];
        operation.Api.ActionDescriptor = copy;
    }

    private static IEnumerable<int> SuccessesOf(Operation operation) => operation switch
    {
        { IsInherited: true, Name: "Show" } => [200, 304],
        { IsInherited: true, Name: "Create" } => [201],
        { IsInherited: true, Name: "Update", IsSingular: true } => [201, 204],
        { IsInherited: true, IsWrite: true } or { IsAboutVersion: true, IsWrite: true } => [204],
        { IsWrite: true } => [200, 204],
        _ => [200],
    };

    private static IEnumerable<int> FailuresOf(Operation operation)
    {
        // A visitor's read is never refused: what they may not read is missing.
        bool isOpen = !operation.IsWrite && operation.Action.EndpointMetadata.OfType<IAllowAnonymous>().Any();
        (bool Applies, int[] Statuses)[] cases =
        [
            (operation is { IsInherited: true, Name: "Index" or "History" }, [400]),
            (!isOpen, [401, 403]),
            (operation.NamesRow || operation.Resource.Parent is not null, [404]),
            (operation.IsInherited && operation.IsWrite, [409]),
            (operation.IsWrite && operation.NamesRow, [412]),
            (operation.IsAboutVersion && operation.IsWrite, [409, 422]),
            (operation.TakesInput, [400, 413, 415, 422]),
        ];
        return cases.Where(each => each.Applies).SelectMany(each => each.Statuses).Order();
    }

    private void DescribePath(Operation operation)
    {
        Dictionary<string, Type> types = new(operation.Resource.RouteValues, StringComparer.OrdinalIgnoreCase);
        if (routes.ParentOf(operation.Action) is { } parent && !operation.Resource.NamesParentByMember)
        {
            types[operation.Resource.Parent!.Value.RouteValue] = parent.Outline.RouteValues[ResourceOutline.Id];
        }

        foreach (ApiParameterDescription parameter in operation.Api.ParameterDescriptions)
        {
            if (parameter.Source == BindingSource.Path)
            {
                parameter.Type = types.GetValueOrDefault(parameter.Name, parameter.Type ?? typeof(string));
                parameter.ModelMetadata = Metadata.GetMetadataForType(parameter.Type);
            }
        }
    }

    private void DescribeQueryAndHeaders(Operation operation)
    {
        foreach ((string action, QueryParameter parameter) in operation.Resource.QueryParameters)
        {
            if (action == operation.Name)
            {
                AddQuery(operation.Api, operation.Controller, parameter);
            }
        }

        if (operation.IsWrite && operation.NamesRow)
        {
            Add(operation.Api, HeaderNames.IfMatch, BindingSource.Header, typeof(string));
        }
        else if (operation is { IsInherited: true, Name: "Show" })
        {
            Add(operation.Api, HeaderNames.IfNoneMatch, BindingSource.Header, typeof(string));
        }
    }

    private void DescribeBody(Operation operation)
    {
        if (!operation.TakesInput)
        {
            return;
        }

        Type body = Types.Body(
            operation.Controller + operation.Name, operation.Resource.Input, operation.Name == "Create");
        Add(operation.Api, "input", BindingSource.Body, body).IsRequired = true;
        bool hasFiles = operation.Resource.Input.Fields.Any(field => field.IsFile);
        operation.Api.SupportedRequestFormats.Add(new() { MediaType = "application/json" });
        if (hasFiles)
        {
            operation.Api.SupportedRequestFormats.Add(new() { MediaType = "multipart/form-data" });
        }
    }

    // What the app has declared on the action stands.
    private void DescribeResponses(Operation operation)
    {
        IList<ApiResponseType> responses = operation.Api.SupportedResponseTypes;
        Type? answer = operation.IsInherited
            ? operation.Resource.Actions[operation.Name] ?? operation.Resource.RowType
            : null;
        answer ??= operation.IsAboutVersion ? operation.Resource.ModelOf(operation.Name) : null;
        IEnumerable<int> successes = responses.Any(response => response.StatusCode < 300) ? [] : SuccessesOf(operation);
        foreach (int status in successes.Union(FailuresOf(operation))
            .Except([.. responses.Select(each => each.StatusCode)]))
        {
            Type? type = status switch
            {
                200 or 201 => answer,
                204 or 304 or 401 or 404 => null,
                403 or 413 or 415 => typeof(ProblemDetails),
                _ => typeof(ValidationProblemDetails),
            };
            responses.Add(new()
            {
                StatusCode = status,
                Type = type ?? typeof(void),
                ModelMetadata = type is null ? null : Metadata.GetMetadataForType(type),
                ApiResponseFormats = type is null
                    ? []
                    : [new() { MediaType = status < 400 ? "application/json" : "application/problem+json" }],
            });
        }
    }

    private void AddQuery(ApiDescription api, string owner, QueryParameter parameter)
    {
        string name = $"{owner}{char.ToUpperInvariant(parameter.Name[0])}{parameter.Name[1..]}";
        Type type = parameter.Choices is { } words ? Types.Choice(name, words).MakeArrayType() : parameter.Type;
        Add(api, parameter.Name, BindingSource.Query, type);
    }

    private ApiParameterDescription Add(ApiDescription api, string name, BindingSource source, Type type)
    {
        api.ParameterDescriptions.Add(new()
        {
            Name = name,
            Source = source,
            Type = type,
            ModelMetadata = Metadata.GetMetadataForType(type),
        });
        return api.ParameterDescriptions[^1];
    }

    private sealed record Operation(ApiDescription Api, ControllerActionDescriptor Action, ResourceOutline Resource)
    {
        public string Name => IsAboutVersion ? Action.ActionName : ActionNames.Of(Action.MethodInfo);

        public bool IsAboutVersion => Resource.IsAboutVersion(Action.MethodInfo);

        public string Controller =>
            (Action.RouteValues.TryGetValue("area", out string? area) ? area : "") + Action.ControllerName;

        public bool IsInherited => Resource.Actions.ContainsKey(Action.MethodInfo.Name);

        public bool IsWrite => Api.HttpMethod is not ("GET" or "HEAD");

        public bool IsSingular => !Resource.RouteValues.ContainsKey(ResourceOutline.Id);

        public bool TakesInput => IsInherited && Name is "Create" or "Update";

        public bool NamesRow => IsSingular || Api.ParameterDescriptions.Any(parameter =>
            parameter.Source == BindingSource.Path && parameter.Name == ResourceOutline.Id);

        /// <summary>HEAD beside GET, and POST for HTML forms, which can send no other method.</summary>
        public bool IsImplied =>
            (IsInherited && Api.HttpMethod == HttpMethods.Post && Name != "Create")
            || (Api.HttpMethod == HttpMethods.Head
                && Action.EndpointMetadata
                    .OfType<HttpMethodMetadata>()
                    .Any(methods => methods.HttpMethods.Contains("GET")));
    }
}
